function build(library)
%BUILD Compile the toolbox's MEX file, once, in MATLAB or Octave. It needs a C compiler.
%   afx.build() links the static library that came with the toolbox. In a checkout of the source
%   it has Cargo build that first, which takes some minutes.
%   afx.build(LIBRARY) links the libafx.a (on Windows, afx.lib) of this path.
%
%   A session that has used the toolbox keeps its old MEX file until it is restarted.
%
%   Example:
%     afx.build();
%
%   See also afx.extract.
package = fileparts(mfilename('fullpath'));
name = 'libafx.a';
if ispc()
    name = 'afx.lib';
end
checkout = fullfile(package, '..', '..', '..');
prefix = fullfile(checkout, '..');
is_checkout = is_file(fullfile(checkout, 'crates', 'af-ffi', 'Cargo.toml'));
if nargin > 0
    library = afx.internal.to_path(library);
elseif is_checkout
    library = fullfile(build_with_cargo(checkout), name);
else
    library = fullfile(prefix, 'lib', name);
end
header = fullfile({checkout, prefix, fullfile(fileparts(library), '..')}, 'include', 'libafx.h');
header = header(cellfun(@is_file, header));
if ~is_file(library) || isempty(header)
    error('afx:build', ['%s or include/libafx.h is missing; leave the toolbox in the folder ' ...
        'that it came in, or give the path of that folder''s lib/%s'], library, name);
end

% Short names in a folder of their own, since mkoctfile mishandles paths with spaces.
work = tempname();
mkdir(work);
tidy = onCleanup(@() remove_folder(work));
copyfile(library, fullfile(work, name));
copyfile(header{1}, work);
copyfile(fullfile(package, '+internal', 'gateway.c'), work);
compile(work, name);
target = fullfile(package, '+internal', ['gateway.', mexext()]);
% A file that is overwritten in place would crash the sessions that have loaded it.
if is_file(target)
    delete(target);
end
[is_moved, message] = movefile(fullfile(work, ['gateway.', mexext()]), target);
if ~is_moved
    error('afx:build', 'cannot write %s: %s', target, message);
end
rehash();
fprintf('built %s\n', target);
end

function found = is_file(file)
found = numel(dir(file)) == 1;
end

function folder = build_with_cargo(checkout)
manifest = fullfile(checkout, 'Cargo.toml');
target = getenv('CARGO_TARGET_DIR');
if isempty(target)
    target = fullfile(checkout, 'target');
end
% A desktop session often lacks rustup's folder on its path.
cargo = fullfile(getenv('HOME'), '.cargo', 'bin', 'cargo');
if ~is_file(cargo)
    cargo = 'cargo';
end
if system(sprintf('"%s" build --release --lib --manifest-path "%s" --target-dir "%s"', ...
        cargo, manifest, target)) ~= 0
    error('afx:build', 'Cargo could not build libafx; install Rust, or use a dist archive');
end
folder = fullfile(target, 'release');
end

function compile(folder, library)
before = cd(folder);
back = onCleanup(@() cd(before));
if ispc()
    [libraries, linker] = deal({'-lntdll', '-luserenv', '-lws2_32', '-ldbghelp'}, {});
elseif ismac()
    [libraries, linker] = deal({'-liconv'}, {'-Wl,-dead_strip'});
else
    libraries = {'-lpthread', '-lm', '-ldl'};
    linker = {'-Wl,--gc-sections', '-Wl,--exclude-libs,ALL'};
end
if exist('OCTAVE_VERSION', 'builtin')
    [text, status] = mkoctfile('--mex', '-R2018a', 'gateway.c', library, libraries{:}, linker{:});
    if status ~= 0
        error('afx:build', 'mkoctfile failed; on Debian it needs octave-dev\n%s', text);
    end
else
    if ~isempty(linker)
        linker = {strjoin([{'LDFLAGS=$LDFLAGS'}, linker], ' ')};
    end
    mex('-R2018a', linker{:}, 'gateway.c', library, libraries{:});
end
end

function remove_folder(folder)
delete(fullfile(folder, '*'));
rmdir(folder);
end
