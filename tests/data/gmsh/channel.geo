// The two meshes beside this file were made from it by Gmsh 4.15.2:
// gmsh -2 channel.geo -format msh22 -o channel-2.2.msh, and the same with msh41.
h = 0.25;
Point(1) = {0, 0, 0, h}; Point(2) = {2, 0, 0, h}; Point(3) = {2, 1, 0, h};
Point(4) = {0, 1, 0, h}; Point(5) = {2, 1.25, 0, h}; Point(6) = {0, 1.25, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {3, 5}; Line(6) = {5, 6}; Line(7) = {6, 4};
Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
// Clockwise, so that its triangles are too.
Curve Loop(2) = {3, -7, -6, -5}; Plane Surface(2) = {2};
Physical Surface("fluid") = {1}; Physical Surface("solid") = {2};
Physical Curve("floor") = {1}; Physical Curve("outlet") = {2}; Physical Curve("wet side") = {3};
Physical Curve("inlet") = {4}; Physical Curve(20) = {5, 6, 7};
