all: shared_c shared_cpp shared_f90 static_c static_cpp static_f90

FLAGS = $(shell pkg-config --cflags --libs pyraquad)
STATIC_FLAGS = $(subst -lpyraquad,-l:libpyraquad.a,$(shell pkg-config --static --cflags --libs pyraquad))
MODULE = $(shell pkg-config --variable=fortran_source pyraquad)

shared_c: ../main.c
	$(CC) $< $(FLAGS) -o $@
shared_cpp: ../main.cpp
	$(CXX) -std=c++17 $< $(FLAGS) -o $@
shared_f90: ../main.f90
	gfortran $(MODULE) $< $(FLAGS) -o $@

static_c: ../main.c
	$(CC) $< $(STATIC_FLAGS) -o $@
static_cpp: ../main.cpp
	$(CXX) -std=c++17 $< $(STATIC_FLAGS) -o $@
static_f90: ../main.f90
	gfortran $(MODULE) $< $(STATIC_FLAGS) -o $@

.NOTPARALLEL:
