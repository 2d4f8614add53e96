"""Why a plan decides as it does today: its rivals, its prices, its limits and what comes next."""
