testthat::test_check("foxrel")
