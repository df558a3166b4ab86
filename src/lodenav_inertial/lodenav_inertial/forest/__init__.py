"""Speed, stillness and heading from random forests, after Cole et al. (2020)."""
