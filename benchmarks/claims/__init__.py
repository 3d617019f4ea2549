"""How often each statistical claim is made where it is false, and where it is true."""
