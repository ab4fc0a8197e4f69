# Whole stations. `types` lists a station's bands, which are judged one by one; the worst governs.
# So that a station can pass at all near a radar, its bands fill the two gaps between M.2030 and M.1903.
shared:
  - &continuous {mark: assumed, source: "the rule behind M.1903-1, Table 2, note 9; no limit exists in this band",
                 continuous_i_n_db: -6}
  - &weak_pulses {mark: assumed, source: "as R adds to I0/N0 in M.2030-0, eq. 1; no limit exists in this band",
                  weak_pulses_by_mean: true}
station/sbas-reference:
  title: "SBAS reference station: L1, L2 and L5"
  figures:
    - {mark: assumed, source: typical bands,
       types: [station/sbas-reference-l1, station/sbas-reference-l2, station/sbas-reference-l5]}
station/sbas-reference-l1:
  title: L1 of an SBAS reference station
  like: m1903/sbas-ground-reference
  figures: [*weak_pulses]
station/sbas-reference-l2:
  title: L2 of an SBAS reference station
  like: m2030/l2-sbas-ground-reference
  figures: [*continuous]
station/sbas-reference-l5:
  title: L5 of an SBAS reference station
  like: m2030/l5-high-precision-cdma
  figures:
    - {mark: assumed, source: "M.2030-0, Table 1, for the high-precision receiver; it has no SBAS ground receiver",
       n_lim: 2, baseline_pdc: 0.0941, baseline_r: 0, baseline_i0_n0: 0.5012, allowed_degradation_db: 0.2, recovery_us: 1}
    - {mark: assumed, source: as the SBAS receiver at L2, gain_by_elevation_dbi: [[5, -5], [30, -2]],
       saturation_dbw: -135, survival_dbw: -10}
    - {mark: second-hand, source: M.1905, aviation_margin_db: 6}
    - *continuous
station/high-precision:
  title: "High-precision station: L1, L2, L5, E6 and B3"
  figures:
    - {mark: assumed, source: typical bands,
       types: [station/high-precision-l1, station/high-precision-l2, station/high-precision-l5,
               station/high-precision-e6, station/high-precision-b3]}
station/high-precision-l1:
  title: L1 of a high-precision station
  like: m1903/high-precision
  figures: [*weak_pulses]
station/high-precision-l2:
  title: L2 of a high-precision station
  like: m2030/l2-semi-codeless
  figures: [*continuous]
station/high-precision-l5:
  title: L5 of a high-precision station
  like: m2030/l5-high-precision-cdma
  figures: [*continuous]
station/high-precision-e6:
  title: E6 of a high-precision station
  like: station/high-precision-l2
  figures:
    - &as_l2 {mark: assumed, source: as the semi-codeless receiver at L2, n_lim: 2, baseline_pdc: 0.0765, baseline_r: 0,
              baseline_i0_n0: 0.3983, allowed_degradation_db: 0.2, recovery_us: 1, saturation_dbw: -120, survival_dbw: -20}
    - {mark: assumed, source: "Galileo's E6 signal", frequency_mhz: 1278.75, precorrelation_bandwidth_mhz: 40.92,
       rf_bandwidth_mhz: 40.92}
station/high-precision-b3:
  title: B3 of a high-precision station
  like: station/high-precision-l2
  figures:
    - *as_l2
    - {mark: assumed, source: "BeiDou's B3 signal", frequency_mhz: 1268.52}
station/aircraft:
  title: "Aircraft: L1 and L5"
  figures:
    - {mark: assumed, source: typical bands, types: [station/aircraft-l1, station/aircraft-l5]}
station/aircraft-l1:
  title: L1 of an aircraft
  like: m1903/sbas-cat1-type1
  figures: [*weak_pulses]
station/aircraft-l5:
  title: L5 of an aircraft
  like: m2030/l5-air-cdma
  figures: [*continuous]
