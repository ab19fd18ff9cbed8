"""The colours of all figures: Okabe and Ito's, which stay distinct under colour blindness."""

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000")
