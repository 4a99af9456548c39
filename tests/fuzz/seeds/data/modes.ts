[Version] 2.1
# MHz Z RI
[Number of Ports] 3
[Number of Frequencies] 1
[Reference] 50
50 75
[Matrix Format] Lower
[Mixed-Mode Order] D1,2 C1,2 S3
[Network Data]
1 1 0
2 0 4 0
3 0 5 0 6 0
[End]
