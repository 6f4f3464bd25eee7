-- One row for each pair of default bins, with the number of transitions from one reversal to the next.
create view markov_matrix as
from markov_matrix(null);
