"""The channel P(f|e) and word alignments, learnt from sentence pairs."""
