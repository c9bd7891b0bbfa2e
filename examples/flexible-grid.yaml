# A flexible grid. Each lightpath takes as many 12.5 GHz slots as its rate needs in the best
# modulation that reaches, so a longer backup is wider. Shared backups may overlap in part.
#   gmplsd run examples/flexible-grid.yaml --precision 5% --html report.html
name: Flexible grid
duration: 5y
topology: {source: sndlib/nobel-germany, slots: 48}
modulations:
  - {name: 16QAM, bits: 4, reach: 400}
  - {name: 8QAM, bits: 3, reach: 800}
  - {name: QPSK, bits: 2}
classes:
  gold: {priority: 0, availability: 99.99%}
  bronze: {priority: 7}
connections:
  - {id: backbone, from: Hamburg, to: Muenchen, class: gold, protection: 1+1, rate: 400}
demands:
  - {pairs: [[Berlin, Frankfurt], [Koeln, Leipzig], [Bremen, Stuttgart]], classes: gold, protection: shared, rate: 200}
  - {pairs: [[Essen, Ulm], [Norden, Nuernberg], [Hannover, Karlsruhe], [Dortmund, Berlin]], classes: bronze, protection: shared, rate: 100}
