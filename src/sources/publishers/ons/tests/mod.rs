mod collecting;
mod layouts;
mod real_files;
