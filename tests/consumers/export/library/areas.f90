! The product of the areas of two reference triangles.
double precision function product_of_areas()
  use pyraquad
  implicit none
  integer(c_int64_t), parameter :: ids(3) = [0, 1, 2]
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_rule) :: rule

  if (pyraquad_options_init(options) /= PYRAQUAD_OK) error stop
  if (pyraquad_scheme_new(options, scheme) /= PYRAQUAD_OK) error stop
  if (pyraquad_rule_get(scheme, PYRAQUAD_TRIANGLE, ids, PYRAQUAD_TRIANGLE, ids, rule) &
    /= PYRAQUAD_OK) error stop
  product_of_areas = sum(rule%w)
  call pyraquad_scheme_free(scheme)
end function
