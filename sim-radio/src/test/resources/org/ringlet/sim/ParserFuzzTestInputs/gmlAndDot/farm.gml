graph [
  directed 0
  node [ id 0 label "M&#252;hle" Latitude 51.3 Longitude 12.4 ]
  node [ id 1 graphics [ x 1.5 ] ]
  edge [ source 0 target 1 pdr 0.8 rate 5000 ]
]
