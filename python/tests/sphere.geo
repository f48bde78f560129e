// Makes sphere.msh with Gmsh 4.15.2: gmsh -2 sphere.geo
// It has quadratic triangles and quadrilaterals, and the points and lines of the seam.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1};
Mesh.MeshSizeMin = 0.6;
Mesh.MeshSizeMax = 0.6;
Mesh.RecombineAll = 1;
Mesh.RecombinationAlgorithm = 0;
Mesh.ElementOrder = 2;
