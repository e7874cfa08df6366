"""What can be said about a matrix without sending a frame."""
