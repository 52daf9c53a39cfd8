mod numeric;
pub mod painleve;
