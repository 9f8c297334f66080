mod sally;
