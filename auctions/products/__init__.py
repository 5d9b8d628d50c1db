"""An auction's products, their prices and capacity proxies, and the warnings about them."""
