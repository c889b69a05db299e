"""The paper's study: many rules by its protocol, each tested on its five sets."""
