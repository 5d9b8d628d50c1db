"""The margin calculation and its document, with no Django and no clock."""
