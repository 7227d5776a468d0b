element_tests += {
}
