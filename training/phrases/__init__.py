"""From word links to a phrase table (Koehn, Och and Marcu 2003). `build.py` lists the steps."""
