! The paper's scheme in Fortran. Copy this file, change step, and judge it:
!     h5fc -O2 solver.f90 -o solver
!     groma conform --solver ./solver
! A field is indexed (i, j): x1 runs along its first dimension.
program solver
  use, intrinsic :: iso_c_binding, only: c_loc, c_ptr
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use hdf5
  use h5lt
  implicit none
  character(4096) :: in_path, out_path
  integer :: pair, status

  call h5open_f(status)
  do pair = 1, command_argument_count() / 2
    call get_command_argument(2 * pair - 1, in_path)
    call get_command_argument(2 * pair, out_path)
    call solve(trim(in_path), trim(out_path))
  end do

contains

  subroutine solve(in_path, out_path)
    character(*), intent(in) :: in_path, out_path
    real(dp), allocatable :: L(:), t(:), a(:), s(:, :), basis(:, :)
    real(dp), allocatable, dimension(:, :, :) :: plus, minus, f_plus, f_minus
    integer(hid_t) :: file
    integer :: N, i, j, k

    call h5fopen_f(in_path, H5F_ACC_RDONLY_F, file, status); call check(in_path)
    L = values(file, 'L'); t = values(file, 't'); a = values(file, 'a')
    N = nint(sqrt(real(size(values(file, 'symbol')), dp)))
    s = reshape(values(file, 'symbol'), [N, N])  ! the Fourier multiplier of the stress
    allocate (plus(N, N, size(t)), minus(N, N, size(t)), f_plus(N, N, size(t)), f_minus(N, N, size(t)), source=0.0_dp)
    plus(:, :, 1) = reshape(values(file, 'rho_plus'), [N, N])
    minus(:, :, 1) = reshape(values(file, 'rho_minus'), [N, N])
    if (h5ltfind_dataset_f(file, 'forcing_plus') == 1) then
      f_plus = reshape(values(file, 'forcing_plus'), shape(plus))
      f_minus = reshape(values(file, 'forcing_minus'), shape(plus))
    end if
    call h5fclose_f(file, status)

    ! The paper's s is even in each index, so the real Hartley transform can stand in for an FFT.
    basis = reshape([((8 * atan(1.0_dp) * modulo(i * j, N) / N, i = 0, N - 1), j = 0, N - 1)], [N, N])
    basis = cos(basis) + sin(basis)
    do k = 2, size(t)
      call step(plus(:, :, k - 1), minus(:, :, k - 1), t(k) - t(k - 1), a(k), s, basis, L(1), &
                f_plus(:, :, k), f_minus(:, :, k), plus(:, :, k), minus(:, :, k))
    end do

    call h5fcreate_f(out_path, H5F_ACC_TRUNC_F, file, status); call check(out_path)
    call h5ltmake_dataset_double_f(file, 'rho_plus', 3, shape(plus, hsize_t), plus, status); call check('rho_plus')
    call h5ltmake_dataset_double_f(file, 'rho_minus', 3, shape(minus, hsize_t), minus, status); call check('rho_minus')
    call h5fclose_f(file, status); call check(out_path)
  end subroutine

  ! One step, with the applied stress a and the forcing f at its end. The stress v is that of the new fields.
  subroutine step(plus, minus, dt, a, s, basis, L, f_plus, f_minus, new_plus, new_minus)
    real(dp), intent(in) :: plus(:, :), minus(:, :), dt, a, s(:, :), basis(:, :), L, f_plus(:, :), f_minus(:, :)
    real(dp), intent(out) :: new_plus(:, :), new_minus(:, :)
    real(dp), dimension(size(s, 1), size(s, 1)) :: d_plus, d_minus, v, change
    real(dp) :: damping, round_off
    integer :: iteration

    d_plus = (cshift(plus, 1) - plus) * size(s, 1) + L
    d_minus = (cshift(minus, 1) - minus) * size(s, 1) + L
    damping = 2 / (2 + dt * maxval(abs(s)) * maxval(d_plus + d_minus))  ! so that stiff steps converge too
    v = stress(s, basis, plus - minus)
    do iteration = 1, 1000
      new_plus = plus + dt * (upwind(d_plus, -(a + v)) + f_plus)
      new_minus = minus + dt * (upwind(d_minus, a + v) + f_minus)
      change = stress(s, basis, new_plus - new_minus) - v
      round_off = 8 * epsilon(L) * max(maxval(abs(new_plus)), maxval(abs(new_minus)))
      if (.not. any(abs(change) > max(1e-13_dp * L, round_off))) return  ! also on NaN
      v = v + damping * change
    end do
    write (error_unit, '(a)') 'The fixed point did not converge.'  ! Groma tells whether the steps were too long
  end subroutine

  function upwind(density, speed) result(rate)
    real(dp), intent(in) :: density(:, :), speed(:, :)
    real(dp) :: rate(size(speed, 1), size(speed, 2))
    rate = max(speed, 0.0_dp) * density + min(speed, 0.0_dp) * cshift(density, -1)
  end function

  function stress(s, basis, delta) result(v)
    real(dp), intent(in) :: s(:, :), basis(:, :), delta(:, :)
    real(dp) :: v(size(s, 1), size(s, 2))
    v = s * matmul(basis, matmul(delta, basis)) / size(s)
    v = matmul(basis, matmul(v, basis))
  end function

  ! A dataset of any shape, as one vector.
  function values(file, name)
    integer(hid_t), intent(in) :: file
    character(*), intent(in) :: name
    real(dp), allocatable, target :: values(:)
    integer(hsize_t) :: sizes(3)
    integer(size_t) :: bytes
    integer :: rank, type_class
    type(c_ptr) :: address

    call h5ltget_dataset_ndims_f(file, name, rank, status); call check(name)
    if (rank > 0) call h5ltget_dataset_info_f(file, name, sizes, type_class, bytes, status)
    allocate (values(product(sizes(:rank))))
    address = c_loc(values)
    call h5ltread_dataset_f(file, name, H5T_NATIVE_DOUBLE, address, status); call check(name)
  end function

  subroutine check(what)
    character(*), intent(in) :: what
    if (status < 0) error stop 'HDF5 failed on ' // what
  end subroutine
end program
