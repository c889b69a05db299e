"""The paper's (1+1)-CMA-ES and its protocol, as published."""
