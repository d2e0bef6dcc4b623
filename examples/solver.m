function solver()
% The paper's scheme for MATLAB and Octave. Copy this file, change step, and judge it from its folder:
%     groma conform --solver "matlab -batch solver"
%     groma conform --solver "octave-cli --eval solver"
% A field is indexed (i, j): x1 runs along its first dimension.
files = regexp(fileread(getenv('GROMA_PAIRS')), '[^\n]+', 'match');  % IN, OUT, IN, OUT, ...
for k = 1:2:numel(files)
    solve(files{k}, files{k + 1});
end
end

function solve(in_path, out_path)
if exist('OCTAVE_VERSION', 'builtin')
    given = load(in_path, 'L', 't', 'a', 'symbol', 'rho_*', 'forcing_*');  % by name, since Octave cannot load extra_stress
    names = fieldnames(given); read = @(name) given.(name); hdf5 = '-hdf5';
else
    info = h5info(in_path); names = {info.Datasets.Name}; read = @(name) h5read(in_path, ['/' name]); hdf5 = '-v7.3';
end
L = read('L'); t = read('t'); a = read('a');
rho_plus = repmat(read('rho_plus'), [1, 1, numel(t)]);
rho_minus = repmat(read('rho_minus'), [1, 1, numel(t)]);
s = read('symbol');  % the Fourier multiplier of the stress
if ismember('forcing_plus', names)
    f_p = read('forcing_plus'); f_m = read('forcing_minus');
else
    f_p = zeros(1, 1, numel(t)); f_m = f_p;
end
for n = 2:numel(t)
    [p, m] = step(rho_plus(:, :, n - 1), rho_minus(:, :, n - 1), t(n) - t(n - 1), a(n), s, L, f_p(:, :, n), f_m(:, :, n));
    rho_plus(:, :, n) = p; rho_minus(:, :, n) = m;
end
save(out_path, 'rho_plus', 'rho_minus', hdf5);
end

function [new_p, new_m] = step(p, m, dt, a, s, L, f_p, f_m)
% One step, with the applied stress a and the forcing f at its end. The stress v is that of the new fields.
N = size(p, 1); ahead = [2:N, 1]; behind = [N, 1:N - 1];
stress = @(delta) real(ifft2(s .* fft2(delta)));
upwind = @(rho, d, speed) rho + dt * (max(speed, 0) .* d + min(speed, 0) .* d(behind, :));
d_p = (p(ahead, :) - p) * N + L;
d_m = (m(ahead, :) - m) * N + L;
damping = 2 / (2 + dt * max(abs(s(:))) * max(d_p(:) + d_m(:)));  % so that stiff steps converge too
v = stress(p - m);
for iteration = 1:1000
    new_p = upwind(p, d_p, -(a + v)) + dt * f_p;
    new_m = upwind(m, d_m, a + v) + dt * f_m;
    change = stress(new_p - new_m) - v;
    round_off = 8 * eps * max(abs([new_p(:); new_m(:)]));
    if all(abs(change(:)) <= max(1e-13 * L, round_off)) || any(isnan(change(:)))
        return
    end
    v = v + damping * change;
end
warning('The fixed point did not converge.');  % Groma tells from the frames whether the steps were too long
end
