"""Families set aside to test estimators. None is used to design or train one, and none is tuned against one."""
