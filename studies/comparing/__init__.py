"""What the Compare page rests on: the saved fits, the usual candidates, and the verdict."""
