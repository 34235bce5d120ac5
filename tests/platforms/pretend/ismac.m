function yes = ismac()
yes = startsWith(computer(), 'MAC');
end
