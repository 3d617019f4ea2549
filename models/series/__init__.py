"""Series before any model: the time axis, transforms, the sample, and derived series."""
