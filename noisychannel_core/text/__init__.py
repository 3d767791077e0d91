"""Text in and out: files to lines and pairs, lines to tokens, and tokens back to text."""
