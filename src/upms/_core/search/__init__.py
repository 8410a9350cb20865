"""What all searches share, and a folder for each."""
