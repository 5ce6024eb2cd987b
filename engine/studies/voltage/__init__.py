"""Voltage and reactive power control, after A. C. G. Canôas, doctoral thesis, UNICAMP, 2008."""
