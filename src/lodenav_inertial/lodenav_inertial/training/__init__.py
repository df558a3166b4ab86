"""Training, the only part that imports torch and scikit-learn."""
