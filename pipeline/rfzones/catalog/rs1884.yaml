# The six systems of RS.1884-0. Levels are dBW in the reference bandwidth; a printed row is [name, level, % of time].
# A directional antenna at 403 MHz is so broad that, pointed at will, it has its full gain toward any emitter.
shared:
  - &shares {mark: text, source: "RS.1884-0, Annex 2", space_power_percent: 40, space_time_percent: 40, sources: 3}
rs1884/rdf-radiosonde:
  title: Radiosonde station with radio direction finding
  figures:
    - {mark: text, source: "RS.1884-0, Table 1", band_mhz: [1668.4, 1700], bandwidth_mhz: 1.3, long_term_dbw: -155.2,
       data_loss_dbw: -139.4, data_loss_percent: 0.8, lock_loss_dbw: -135.3, lock_loss_percent: 0.02}
    - *shares
    - {mark: text, source: "RS.1884-0, Tables 5 and 6 as printed",
       published_space: [[long-term, -164.0, 20], [data loss, -139.4, 0.167], [lock loss, -135.3, 0.003]],
       published_terrestrial: [[long-term, -162.2, 20], [data loss, -139.4, 0.25], [lock loss, -135.3, 0.004]]}
    - {mark: assumed, source: typical value, antenna: f699, gain_dbi: 28, pointing: tracking, min_elevation_deg: 3}
rs1884/gps-radiosonde:
  title: GPS radiosonde station
  figures:
    - {mark: text, source: "RS.1884-0, Table 1", band_mhz: [1675, 1683], bandwidth_mhz: 0.15, long_term_dbw: -152.6,
       data_loss_dbw: -145.7, data_loss_percent: 0.125, lock_loss_dbw: -137.2, lock_loss_percent: 0.025}
    - *shares
    - {mark: text, source: "RS.1884-0, Tables 5 and 6 as printed",
       published_space: [[long-term, -161.4, 20], [data loss, -145.9, 0.017], [lock loss, -137.2, 0.003]],
       published_terrestrial: [[long-term, -159.6, 20], [data loss, -145.7, 0.025], [lock loss, -137.2, 0.005]]}
    - {mark: assumed, source: typical value, antenna: f699, gain_dbi: 26, pointing: tracking, min_elevation_deg: 3}
rs1884/navaid-directional:
  title: NAVAID radiosonde station with a directional antenna
  figures:
    - {mark: text, source: "RS.1884-0, Table 1", band_mhz: [400.15, 406], bandwidth_mhz: 0.3, long_term_dbw: -156.1,
       data_loss_dbw: -149.6, data_loss_percent: 0.2, lock_loss_dbw: -141.9, lock_loss_percent: 0.02}
    - *shares
    - {mark: text, source: "RS.1884-0, Tables 5 and 6 as printed",
       published_space: [[long-term, -164.9, 20], [data loss, -149.8, 0.167], [lock loss, -141.9, 0.003]],
       published_terrestrial: [[long-term, -163.1, 20], [data loss, -149.6, 0.25], [lock loss, -141.9, 0.004]]}
    - {mark: assumed, source: typical value, gain_dbi: 10}
rs1884/navaid-omni:
  title: NAVAID radiosonde station with an omnidirectional antenna
  figures:
    - {mark: text, source: "RS.1884-0, Table 1", band_mhz: [400.15, 406], bandwidth_mhz: 0.3, long_term_dbw: -156.1,
       data_loss_dbw: -154.4, data_loss_percent: 0.2}
    - *shares
    - {mark: text, source: "RS.1884-0, Tables 5 and 6 as printed",
       published_space: [[long-term, -164.9, 20], [data loss, -155.3, 0.167]],
       published_terrestrial: [[long-term, -163.1, 20], [data loss, -154.4, 0.25]]}
    - {mark: assumed, source: typical value, gain_dbi: 2}
rs1884/dropsonde:
  title: Airborne dropsonde receiver
  figures:
    - {mark: text, source: "RS.1884-0, Table 2", band_mhz: [400.15, 406], bandwidth_mhz: 0.02, long_term_dbw: -168.9,
       data_loss_dbw: -161.6, data_loss_percent: 0.06}
    - *shares
    - {mark: text, source: "RS.1884-0, Tables 5 and 6 as printed",
       published_space: [[long-term, -177.7, 20], [data loss, -161.8, 0.004], [lock loss, -153.4, 0.003]],
       published_terrestrial: [[long-term, -175.9, 20], [data loss, -161.6, 0.006], [lock loss, -153.5, 0.004]]}
    - {mark: assumed, source: typical value, gain_dbi: 2}
    - {mark: text, source: "RS.1884-0, Table 2", aircraft: true}
rs1884/rocketsonde:
  title: Rocketsonde station
  figures:
    - {mark: text, source: "RS.1884-0, Table 2", band_mhz: [400.15, 406], bandwidth_mhz: 3, long_term_dbw: -135.6,
       data_loss_dbw: -122.1, data_loss_percent: 0.06, lock_loss_dbw: -116.9, lock_loss_percent: 0.02}
    - *shares
    - {mark: text, source: "RS.1884-0, Tables 5 and 6 as printed",
       published_space: [[long-term, -144.4, 20], [data loss, -122.1, 0.004]],
       published_terrestrial: [[long-term, -142.6, 20], [data loss, -122.1, 0.006]]}
    - {mark: assumed, source: typical value, gain_dbi: 10}
