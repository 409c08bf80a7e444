"""The names under which earlier releases offered reports. They are made in `mrvkit_app.documents`."""
