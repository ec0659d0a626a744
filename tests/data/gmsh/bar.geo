// A bar for the tests of solids in space, meshed by Gmsh 4.8.4:
//   gmsh -3 bar.geo -o bar-tetrahedra.msh
//   gmsh -3 bar.geo -setnumber hexahedra 1 -format msh22 -o bar-hexahedra.msh
DefineConstant[ hexahedra = 0 ];
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 1, 1};
Physical Volume("solid") = {1};
Physical Surface("left") = {1};
Physical Surface("right") = {2};
Physical Surface("bottom") = {3};
Physical Surface("top") = {4};
Physical Surface("back") = {5};
Physical Surface("front") = {6};
Mesh.MeshSizeMin = 1;
Mesh.MeshSizeMax = 1;
If (hexahedra)
  Transfinite Curve{:} = 3;
  Transfinite Surface{:};
  Recombine Surface{:};
  Transfinite Volume{1};
  Mesh.ElementOrder = 2;
  Mesh.SecondOrderIncomplete = 1;
EndIf
