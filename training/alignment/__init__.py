"""Word alignment: the HMM trained in both directions, and links with their files and scores."""
