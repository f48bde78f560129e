! As main.c.
program main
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
  if (.not. abs(sum(rule%w) - 0.25d0) < 1d-12) error stop
  call pyraquad_scheme_free(scheme)
end program
