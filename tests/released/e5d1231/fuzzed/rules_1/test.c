int w[2];
// ppjc fuzz: seed 1, shrunk
