# Another project, which uses this one as its manual says.
project('app', 'c')

executable('launch', 'launch.c', dependencies: dependency('gst-bilateral'))
