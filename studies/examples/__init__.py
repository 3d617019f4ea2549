"""The records that come with hydrovol, and the questions that they answer."""
