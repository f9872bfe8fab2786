"""The tables of what is built onto the body: plates, boxes, panels and slosh masses."""
