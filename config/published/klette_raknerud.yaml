# Klette and Raknerud (2001): the printed numbers, by table and by row (the industry's NACE code).
# Vectors follow the order of `measures`.
measures: [sales, materials, labor_cost, capital]
half_life: 7  # section 2: the years in which half of a cohort exits
industries:
  "25": Plastics
  "29": Machinery
  "31": Electrical instruments
  "32": Radio and TV equipment
  "33": Medical instruments
  "35": Transport equipment
table_1:
  "25": {firms: 242, firms_last_year: 99, mean_sales: 1.77, sd_sales: 2.6, median_sales: 0.74, mean_productivity: 1.39, sd_productivity: 0.82}
  "29": {firms: 1410, firms_last_year: 514, mean_sales: 1.71, sd_sales: 6.3, median_sales: 0.4, mean_productivity: 1.37, sd_productivity: 0.92}
  "31": {firms: 377, firms_last_year: 162, mean_sales: 3.3, sd_sales: 11.8, median_sales: 0.61, mean_productivity: 1.18, sd_productivity: 0.81}
  "32": {firms: 249, firms_last_year: 86, mean_sales: 4.57, sd_sales: 9.9, median_sales: 0.76, mean_productivity: 1.04, sd_productivity: 0.64}
  "33": {firms: 129, firms_last_year: 73, mean_sales: 2.08, sd_sales: 3.9, median_sales: 0.75, mean_productivity: 1.51, sd_productivity: 0.81}
  "35": {firms: 818, firms_last_year: 286, mean_sales: 7.03, sd_sales: 23.7, median_sales: 0.99, mean_productivity: 1.3, sd_productivity: 0.68}
table_2:  # eigenvalues, four factors
  "25": {innovation: [0.18, 0.02, 0.0, 0.0], intrinsic: [3.38, 0.26, 0.01, 0.0], noise: [0.19, 0.08, 0.04, 0.02], pseudo_r_squared: 0.97}
  "29": {innovation: [0.24, 0.02, 0.0, 0.0], intrinsic: [2.0, 0.2, 0.0, 0.0], noise: [0.17, 0.07, 0.04, 0.02], pseudo_r_squared: 0.98}
  "31": {innovation: [0.24, 0.01, 0.0, 0.0], intrinsic: [2.17, 0.23, 0.01, 0.0], noise: [0.15, 0.07, 0.02, 0.02], pseudo_r_squared: 0.98}
  "32": {innovation: [0.35, 0.03, 0.0, 0.0], intrinsic: [3.27, 0.22, 0.0, 0.0], noise: [0.27, 0.07, 0.04, 0.02], pseudo_r_squared: 0.97}
  "33": {innovation: [0.28, 0.02, 0.0, 0.0], intrinsic: [4.07, 0.15, 0.01, 0.0], noise: [0.15, 0.07, 0.02, 0.01], pseudo_r_squared: 0.97}
  "35": {innovation: [0.32, 0.03, 0.0, 0.0], intrinsic: [5.96, 0.38, 0.01, 0.0], noise: [0.2, 0.1, 0.04, 0.03], pseudo_r_squared: 0.98}
table_3:  # loadings, one factor
  "25": {innovation: [0.25, 0.3, 0.11, 0.01], intrinsic: [0.9, 0.78, 0.92, 0.03], capital_coef: [0.45, 0.56, 0.32, 0.98], pseudo_r_squared: 0.94}
  "29": {innovation: [0.26, 0.26, 0.25, 0.0], intrinsic: [0.71, 0.73, 0.79, 0.02], capital_coef: [0.58, 0.62, 0.5, 0.99], pseudo_r_squared: 0.93}
  "31": {innovation: [0.27, 0.27, 0.25, 0.0], intrinsic: [0.81, 0.81, 0.7, 0.01], capital_coef: [0.66, 0.66, 0.64, 0.99], pseudo_r_squared: 0.96}
  "32": {innovation: [0.33, 0.35, 0.3, 0.02], intrinsic: [1.04, 1.05, 1.01, 0.06], capital_coef: [0.22, 0.25, 0.19, 0.93], pseudo_r_squared: 0.94}
  "33": {innovation: [0.28, 0.3, 0.25, 0.02], intrinsic: [1.08, 1.08, 1.06, 0.04], capital_coef: [0.31, 0.36, 0.26, 0.99], pseudo_r_squared: 0.94}
  "35": {innovation: [0.28, 0.37, 0.14, 0.01], intrinsic: [1.2, 1.0, 1.35, 0.07], capital_coef: [0.45, 0.53, 0.38, 0.98], pseudo_r_squared: 0.95}
table_4:
  "25": {intrinsic_share: 0.66, variance_ratio: 2.0, conditional_variance_ratio: 2.3, survivor_correlation: -0.27}
  "29": {intrinsic_share: 0.54, variance_ratio: 1.2, conditional_variance_ratio: 1.7, survivor_correlation: -0.39}
  "31": {intrinsic_share: 0.54, variance_ratio: 1.2, conditional_variance_ratio: 1.2, survivor_correlation: -0.55}
  "32": {intrinsic_share: 0.53, variance_ratio: 1.2, conditional_variance_ratio: 2.0, survivor_correlation: -0.44}
  "33": {intrinsic_share: 0.69, variance_ratio: 2.3, conditional_variance_ratio: 2.6, survivor_correlation: -0.5}
  "35": {intrinsic_share: 0.68, variance_ratio: 2.1, conditional_variance_ratio: 2.6, survivor_correlation: -0.34}
table_5:
  "25": {mean_age: 7.1, var_innovation: 0.16, var_intrinsic: 2.27, catch_up_age: 14.2}
  "29": {mean_age: 6.9, var_innovation: 0.20, var_intrinsic: 1.66, catch_up_age: 8.3}
  "31": {mean_age: 7.2, var_innovation: 0.20, var_intrinsic: 1.80, catch_up_age: 9.0}
  "32": {mean_age: 8.5, var_innovation: 0.32, var_intrinsic: 3.20, catch_up_age: 10.0}
  "33": {mean_age: 6.7, var_innovation: 0.23, var_intrinsic: 3.46, catch_up_age: 15.0}
  "35": {mean_age: 8.5, var_innovation: 0.24, var_intrinsic: 4.25, catch_up_age: 17.7}

conclusion: >-
  In six Norwegian manufacturing industries, what firms are born with outweighs what they accumulate: its variance is
  1.2 to 2.6 times that of cumulated innovations.

exhibits:
  table_1: {shows: "descriptive statistics", needs: confidential data}
  table_2: {shows: "eigenvalues at full rank", needs: confidential data}
  table_3: {shows: "loadings of one factor", needs: confidential data}
  table_4: {shows: "variance ratios", needs: confidential data}
  table_5: {shows: "mean age, variances and the catch-up age", needs: confidential data}
  figure_1: {shows: "log sales by age", needs: confidential data}
  figure_2: {shows: "correlation with the first year", needs: confidential data}
  figure_3: {shows: "labour productivity by age", needs: confidential data}
  figure_4: {shows: "innovations by age", needs: confidential data}
  figure_5: {shows: "intrinsic differences by cohort and life", needs: confidential data}
  figure_6: {shows: "differences with and without selection", needs: confidential data}
