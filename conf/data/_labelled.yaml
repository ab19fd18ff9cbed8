classes: null # those in the labels
label_map: {} # renames labels, as in +data.label_map.trot=walk; null drops one
label_column: null # the column that holds the labels, unless it has a usual name such as label or activity
balance: 0.5 # 0 draws classes as often as they occur, and 1 draws all equally often
