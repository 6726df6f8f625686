from tests.iblt.conftest import working_precision as working_precision
