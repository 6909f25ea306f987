# Abbring and Campbell (2003): the printed numbers, by table and by row (the age in months).
horizon: 12
conclusion: >-
  Owners of new Texas bars see the lasting part of their profit without error, so they know much more than their sales
  reveal to outsiders.

exhibits:
  table_1: {shows: size and exit of new bars by age, needs: public data}
  table_2: {shows: size of the surviving bars by age, needs: public data}
  table_3: {shows: average derivatives in previous and first sales, needs: public data}
  table_4: {shows: estimates of the stationary model, needs: public data}
  table_5: {shows: a cohort of the stationary model, needs: simulation}
  table_6: {shows: estimates of the nonstationary model, needs: public data}
  table_7: {shows: a cohort of the nonstationary model, needs: simulation}
  figure_1: {shows: the likelihood against the signal noise variance, needs: public data}
table_1:
  1: {firms: 305, mean: 0.06, sd: 0.87, skewness: -0.003, kurtosis: 3.53, exit_rate: 0.003}
  2: {firms: 304, mean: 0.08, sd: 0.89, skewness: -0.066, kurtosis: 3.39, exit_rate: 0.016}
  3: {firms: 299, mean: 0.10, sd: 0.86, skewness: 0.085, kurtosis: 3.17, exit_rate: 0.007}
  4: {firms: 297, mean: 0.11, sd: 0.85, skewness: 0.114, kurtosis: 3.24, exit_rate: 0.020}
  5: {firms: 291, mean: 0.12, sd: 0.85, skewness: 0.071, kurtosis: 3.08, exit_rate: 0.017}
  6: {firms: 286, mean: 0.11, sd: 0.87, skewness: 0.034, kurtosis: 3.28, exit_rate: 0.000}
  7: {firms: 286, mean: 0.11, sd: 0.89, skewness: 0.058, kurtosis: 3.33, exit_rate: 0.028}
  8: {firms: 278, mean: 0.17, sd: 0.84, skewness: 0.199, kurtosis: 3.34, exit_rate: 0.004}
  9: {firms: 277, mean: 0.17, sd: 0.86, skewness: 0.101, kurtosis: 3.49, exit_rate: 0.032}
  10: {firms: 268, mean: 0.20, sd: 0.86, skewness: 0.218, kurtosis: 3.35, exit_rate: 0.019}
  11: {firms: 263, mean: 0.20, sd: 0.89, skewness: -0.006, kurtosis: 3.23, exit_rate: 0.042}
  12: {firms: 252, mean: 0.23, sd: 0.89, skewness: 0.037, kurtosis: 3.23, exit_rate: 0.032}
  13: {firms: 244, mean: 0.27, sd: 0.87, skewness: 0.052, kurtosis: 3.30, exit_rate: 0.000}
table_2:
  1: {mean: 0.17, sd: 0.85, skewness: 0.089, kurtosis: 3.38}
  2: {mean: 0.21, sd: 0.86, skewness: -0.033, kurtosis: 3.53}
  3: {mean: 0.20, sd: 0.86, skewness: 0.083, kurtosis: 3.13}
  4: {mean: 0.23, sd: 0.85, skewness: 0.079, kurtosis: 3.25}
  5: {mean: 0.24, sd: 0.83, skewness: 0.006, kurtosis: 3.16}
  6: {mean: 0.21, sd: 0.87, skewness: -0.065, kurtosis: 3.51}
  7: {mean: 0.24, sd: 0.84, skewness: 0.166, kurtosis: 3.35}
  8: {mean: 0.24, sd: 0.83, skewness: 0.204, kurtosis: 3.40}
  9: {mean: 0.25, sd: 0.84, skewness: 0.205, kurtosis: 3.41}
  10: {mean: 0.26, sd: 0.85, skewness: 0.194, kurtosis: 3.11}
  11: {mean: 0.24, sd: 0.88, skewness: 0.074, kurtosis: 3.24}
  12: {mean: 0.25, sd: 0.89, skewness: 0.015, kurtosis: 3.30}
  13: {mean: 0.27, sd: 0.87, skewness: 0.052, kurtosis: 3.30}
table_3:  # estimate and standard error
  3: {previous: [0.809, 0.010], first: [0.154, 0.010]}
  4: {previous: [0.778, 0.008], first: [0.190, 0.008]}
  5: {previous: [0.942, 0.008], first: [0.021, 0.008]}
  6: {previous: [0.859, 0.008], first: [0.088, 0.008]}
  7: {previous: [0.880, 0.010], first: [0.086, 0.009]}
  8: {previous: [0.851, 0.009], first: [0.132, 0.008]}
  9: {previous: [0.905, 0.005], first: [0.073, 0.005]}
  10: {previous: [0.916, 0.006], first: [0.058, 0.006]}
  11: {previous: [0.894, 0.006], first: [0.062, 0.006]}
  12: {previous: [0.830, 0.009], first: [0.122, 0.007]}
  13: {previous: [0.822, 0.008], first: [0.168, 0.007]}
table_4:  # estimate and standard error
  initial_mean: [0.109, 0.055]
  initial_sd: [0.766, 0.037]
  persistence: [1.000, 0.006]
  drift: [-0.017, 0.005]
  shock_sd: [0.187, 0.004]
  exit_threshold: [-1.230, 0.007]
  transitory_sd: [0.294, 0.002]
table_5:  # survival in thousands of 100,000 histories
  1: {survival: 100.0, mean: 0.11, sd: 0.82, skewness: 0.00, kurtosis: 3.00, exit_rate: 0.041}
  2: {survival: 95.9, mean: 0.16, sd: 0.78, skewness: 0.22, kurtosis: 2.84, exit_rate: 0.014}
  3: {survival: 94.6, mean: 0.17, sd: 0.79, skewness: 0.25, kurtosis: 2.87, exit_rate: 0.012}
  4: {survival: 93.4, mean: 0.17, sd: 0.80, skewness: 0.28, kurtosis: 2.88, exit_rate: 0.012}
  5: {survival: 92.3, mean: 0.18, sd: 0.81, skewness: 0.30, kurtosis: 2.89, exit_rate: 0.013}
  6: {survival: 91.1, mean: 0.18, sd: 0.82, skewness: 0.33, kurtosis: 2.91, exit_rate: 0.013}
  7: {survival: 89.9, mean: 0.18, sd: 0.83, skewness: 0.34, kurtosis: 2.91, exit_rate: 0.013}
  8: {survival: 88.8, mean: 0.19, sd: 0.84, skewness: 0.36, kurtosis: 2.93, exit_rate: 0.013}
  9: {survival: 87.6, mean: 0.19, sd: 0.85, skewness: 0.37, kurtosis: 2.93, exit_rate: 0.013}
  10: {survival: 86.4, mean: 0.20, sd: 0.86, skewness: 0.39, kurtosis: 2.94, exit_rate: 0.013}
  11: {survival: 85.3, mean: 0.20, sd: 0.87, skewness: 0.40, kurtosis: 2.95, exit_rate: 0.014}
  12: {survival: 84.1, mean: 0.20, sd: 0.88, skewness: 0.42, kurtosis: 3.00, exit_rate: 0.014}
table_6:  # estimate and standard error
  initial_sd: [0.832, 0.040]
  shock_sd: [0.190, 0.004]
  persistence: [0.992, 0.005]
  transitory_sd: [0.278, 0.003]
  initial_mean: [0.063, 0.067]
  drift.2: [0.026, 0.048]
  drift.3: [-0.014, 0.045]
  drift.4: [-0.001, 0.047]
  drift.5: [-0.024, 0.048]
  drift.6: [-0.030, 0.041]
  drift.7: [0.004, 0.041]
  drift.8: [0.017, 0.043]
  drift.9: [-0.008, 0.051]
  drift.10: [-0.013, 0.054]
  drift.11: [-0.029, 0.046]
  drift.12: [-0.017, 0.035]
  exit_threshold.1: [-1.94, 0.17]
  exit_threshold.2: [-1.53, 0.03]
  exit_threshold.3: [-1.44, 0.04]
  exit_threshold.4: [-1.19, 0.03]
  exit_threshold.5: [-1.27, 0.03]
  exit_threshold.6: [-1.55, 0.31]
  exit_threshold.7: [-1.32, 0.03]
  exit_threshold.8: [-1.45, 0.04]
  exit_threshold.9: [-1.16, 0.03]
  exit_threshold.10: [-1.10, 0.04]
  exit_threshold.11: [-0.92, 0.02]
  exit_threshold.12: [-0.97, 0.02]
table_7:  # survival in thousands of 100,000 histories
  1: {survival: 100.0, mean: 0.07, sd: 0.88, skewness: 0.00, kurtosis: 3.00, exit_rate: 0.007}
  2: {survival: 99.2, mean: 0.11, sd: 0.87, skewness: 0.09, kurtosis: 2.87, exit_rate: 0.021}
  3: {survival: 97.1, mean: 0.13, sd: 0.85, skewness: 0.19, kurtosis: 2.85, exit_rate: 0.014}
  4: {survival: 95.7, mean: 0.16, sd: 0.85, skewness: 0.24, kurtosis: 2.85, exit_rate: 0.035}
  5: {survival: 92.4, mean: 0.19, sd: 0.83, skewness: 0.32, kurtosis: 2.87, exit_rate: 0.010}
  6: {survival: 91.5, mean: 0.17, sd: 0.83, skewness: 0.34, kurtosis: 2.90, exit_rate: 0.001}
  7: {survival: 91.4, mean: 0.17, sd: 0.85, skewness: 0.31, kurtosis: 2.89, exit_rate: 0.013}
  8: {survival: 90.3, mean: 0.21, sd: 0.85, skewness: 0.34, kurtosis: 2.91, exit_rate: 0.003}
  9: {survival: 90.0, mean: 0.20, sd: 0.86, skewness: 0.32, kurtosis: 2.90, exit_rate: 0.027}
  10: {survival: 87.6, mean: 0.23, sd: 0.85, skewness: 0.38, kurtosis: 2.93, exit_rate: 0.022}
  11: {survival: 85.7, mean: 0.24, sd: 0.84, skewness: 0.41, kurtosis: 2.95, exit_rate: 0.051}
  12: {survival: 81.3, mean: 0.29, sd: 0.82, skewness: 0.47, kurtosis: 3.05, exit_rate: 0.017}
histories: 100000  # behind Tables 5 and 7
decimals:  # as printed; every other estimate has 3
  table_4: {}
  table_6: {exit_threshold: 2}
  table_5: {survival: 1, mean: 2, sd: 2, skewness: 2, kurtosis: 2, exit_rate: 3}
  table_7: {survival: 1, mean: 2, sd: 2, skewness: 2, kurtosis: 2, exit_rate: 3}
likelihood_ratio: 236.09  # footnote 13, with 11 degrees of freedom
text:  # the value and its decimals
  data:  # section 2.2; the last is "approximately one half"
    exit_share: [0.20, 2]
    growth_from_selection: [0.11, 2]
    selection_over_growth: [0.5, 1]
  stationary:  # section 6.1
    initial_sales_sd: [0.82, 2]
    transitory_share_initial: [0.13, 2]
    growth_sd: [0.46, 2]
    transitory_share_growth: [0.8, 1]
    exit_rate.1: [0.04, 2]
  nonstationary:  # sections 6.2 and 6.4
    transitory_share_growth: [0.8, 1]
    exit_rate.1: [0.008, 3]
