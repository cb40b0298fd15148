"""The paper's own setting: 8×8 patches, each less its mean, and atoms alone. It writes no file."""
