"""The network files of COSA (科傻): `.in2` and `.in1`."""
