program main
  implicit none
  double precision, external :: product_of_areas

  if (.not. abs(product_of_areas() - 0.25d0) < 1d-12) error stop
end program
