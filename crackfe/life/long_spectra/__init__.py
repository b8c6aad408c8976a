"""What makes a spectrum of many cycles cost little more than one."""
