# Huber and Pfaffermayr (2007), WIFO Working Paper 295.

# Table 1: rejection rates at 5%. By number of firms, then by the change in persistence.
table_1:
  replications: 20000
  columns:
    - [two-sided, wald_variance]
    - [two-sided, wald_third_moment]
    - [two-sided, wald_skewness]
    - [one-sided, wald_variance]
    - [one-sided, wald_third_moment]
    - [one-sided, wald_skewness]
  rates:
    1000:
      -0.20: [1.000, 0.259, 0.027, 1.000, 0.386, 0.023]
      -0.15: [0.993, 0.196, 0.026, 0.997, 0.312, 0.034]
      -0.10: [0.883, 0.131, 0.040, 0.932, 0.215, 0.056]
      -0.05: [0.400, 0.074, 0.062, 0.516, 0.123, 0.083]
      0.00: [0.058, 0.046, 0.089, 0.065, 0.048, 0.124]
      0.05: [0.449, 0.088, 0.120, 0.000, 0.010, 0.155]
      0.10: [0.973, 0.326, 0.163, 0.000, 0.000, 0.213]
      0.15: [1.000, 0.784, 0.207, 0.000, 0.000, 0.259]
      0.20: [1.000, 0.989, 0.269, 0.000, 0.000, 0.330]
    5000:
      -0.20: [1.000, 0.830, 0.309, 1.000, 0.891, 0.001]
      -0.15: [1.000, 0.685, 0.167, 1.000, 0.788, 0.003]
      -0.10: [1.000, 0.447, 0.080, 1.000, 0.574, 0.010]
      -0.05: [0.956, 0.184, 0.047, 0.980, 0.284, 0.035]
      0.00: [0.052, 0.045, 0.058, 0.059, 0.055, 0.081]
      0.05: [0.986, 0.270, 0.123, 0.000, 0.001, 0.170]
      0.10: [1.000, 0.909, 0.210, 0.000, 0.000, 0.284]
      0.15: [1.000, 1.000, 0.338, 0.000, 0.000, 0.415]
      0.20: [1.000, 1.000, 0.441, 0.000, 0.000, 0.534]
    10000:
      -0.20: [1.000, 0.986, 0.627, 1.000, 0.993, 0.000]
      -0.15: [1.000, 0.919, 0.377, 1.000, 0.956, 0.000]
      -0.10: [1.000, 0.734, 0.159, 1.000, 0.817, 0.002]
      -0.05: [0.999, 0.315, 0.058, 1.000, 0.441, 0.020]
      0.00: [0.050, 0.049, 0.055, 0.047, 0.050, 0.069]
      0.05: [1.000, 0.494, 0.134, 0.000, 0.000, 0.203]
      0.10: [1.000, 0.997, 0.282, 0.000, 0.000, 0.367]
      0.15: [1.000, 1.000, 0.479, 0.000, 0.000, 0.573]
      0.20: [1.000, 1.000, 0.664, 0.000, 0.000, 0.741]
    20000:
      -0.20: [1.000, 1.000, 0.930, 1.000, 1.000, 0.000]
      -0.15: [1.000, 0.998, 0.699, 1.000, 0.999, 0.000]
      -0.10: [1.000, 0.946, 0.339, 1.000, 0.975, 0.000]
      -0.05: [1.000, 0.543, 0.106, 1.000, 0.658, 0.009]
      0.00: [0.048, 0.052, 0.052, 0.054, 0.050, 0.064]
      0.05: [1.000, 0.783, 0.169, 0.000, 0.000, 0.247]
      0.10: [1.000, 1.000, 0.422, 0.000, 0.000, 0.518]
      0.15: [1.000, 1.000, 0.703, 0.000, 0.000, 0.778]
      0.20: [1.000, 1.000, 0.892, 0.000, 0.000, 0.936]

# All firms, by age cohort. `firms` and `mean_initial` are from Table 2, the rest from Table 3.
# Table 2 labels the fourth cohort 15-20.
cohorts:
  - {ages: [0, 5], firms: 47061, mean_initial: 0.70, persistence: 0.976,
     var_initial: 0.528, third_initial: 0.387, var_shock: 0.016, third_shock: 0.001}
  - {ages: [5, 10], firms: 27617, mean_initial: 0.87, persistence: 0.975,
     var_initial: 0.604, third_initial: 0.312, var_shock: 0.009, third_shock: 0.000}
  - {ages: [10, 15], firms: 17177, mean_initial: 1.27, persistence: 0.986,
     var_initial: 0.676, third_initial: 0.121, var_shock: 0.005, third_shock: 0.000}
  - {ages: [15, 25], firms: 12176, mean_initial: 1.49, persistence: 0.990,
     var_initial: 0.648, third_initial: 0.032, var_shock: 0.004, third_shock: 0.000}
  - {ages: [25, 30], firms: 8502, mean_initial: 1.56, persistence: 0.991,
     var_initial: 0.656, third_initial: -0.007, var_shock: 0.004, third_shock: 0.000}
  - {ages: [30, 35], firms: 6686, mean_initial: 1.69, persistence: 0.994,
     var_initial: 0.639, third_initial: 0.003, var_shock: 0.004, third_shock: 0.000}

conclusion: >-
  Among surviving Austrian firms, the variance and the skewness of log size fall markedly in young cohorts, and little
  in old ones.

exhibits:
  table_1: {shows: "size and power of the tests", needs: simulation}
  table_2: {shows: "log employment by age group", needs: confidential data}
  table_3: {shows: "Wald tests of convergence", needs: confidential data}
