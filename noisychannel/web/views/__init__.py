"""The routes of each view of the page. A picture in an answer is SVG text, under `pictures`."""
