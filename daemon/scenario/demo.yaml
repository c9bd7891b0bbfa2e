# Gold and silver lightpaths in M:N groups, across SNDlib's 50-node German network.
version: 1
name: M:N groups on germany50
duration: 60y
topology: sndlib/germany50
classes:
  gold: {priority: 0, availability: 99.999%, recovery_limit: 50ms}
  silver: {priority: 3, availability: 99.99%, recovery_limit: 200ms}
demands:
  # 1:3 groups: three connections share one backup, and gold may take it from silver.
  - pairs: [[Hamburg, Muenchen], [Berlin, Frankfurt], [Dortmund, Dresden], [Oldenburg, Stuttgart]]
    classes: [gold, silver, silver]
    protection: m:n
    count: 3
  # 2:3 groups, between cities with five fibres each.
  - pairs: [[Hannover, Karlsruhe], [Koblenz, Leipzig]]
    classes: [gold, silver, silver]
    protection: m:n
    count: 3
    backups: 2
