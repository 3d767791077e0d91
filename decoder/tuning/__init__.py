"""Fitting a channel's weights for BLEU: n-best lists, their statistics, and the optimiser."""
