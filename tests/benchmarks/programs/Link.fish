Uat { int value  Link next }
Ufn { }
