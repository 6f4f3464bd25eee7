-- Whether so much time is without a live signal, and unexplained, that a figure is not ok.
create macro internal.lacks_time(share, unrecorded) as unrecorded <> 'idle' and share < 0.9;
